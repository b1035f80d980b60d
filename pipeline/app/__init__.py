"""The browser app: pages on a folder of ordinary files, over the public API alone."""
