from csrap_sched.cli import main

main()
