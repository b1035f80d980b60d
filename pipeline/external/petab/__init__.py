"""PEtab problems: their files, conditions and likelihood."""
