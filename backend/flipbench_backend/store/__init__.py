"""The SQL store, which is the truth about every instance, experiment and run."""
