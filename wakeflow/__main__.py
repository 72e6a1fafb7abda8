from wakeflow.cli import main

main()
