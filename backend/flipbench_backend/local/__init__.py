"""What `flipbench serve` keeps on its own machine: the data folder, a private Valkey and workers."""
