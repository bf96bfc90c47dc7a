from edstatus.cli import main

main()
