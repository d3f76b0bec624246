from eoq_core.cli import main

main()
