"""Speed and memory, measured beside the peers. Run `make benchmark` with nothing else on the machine."""
