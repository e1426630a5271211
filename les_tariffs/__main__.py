from les_tariffs.cli import main

main()
