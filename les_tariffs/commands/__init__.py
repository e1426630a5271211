"""One module for each command. Each imports its workflow when it is called, so that --help is quick."""
