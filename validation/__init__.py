"""The comparisons of docs/validation.md, each made through `wakeflow run`."""
