from flipbench_backend.cli import main

main(prog_name="flipbench")
