"""Methods that the instruments share. Import from the submodules."""
