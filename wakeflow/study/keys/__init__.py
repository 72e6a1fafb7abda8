"""The keys of a study file, as strict models."""
