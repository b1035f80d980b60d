"""The stages of the main job: each runs a study and writes its files."""
