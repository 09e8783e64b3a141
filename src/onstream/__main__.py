from onstream.cli.main import main

main()
