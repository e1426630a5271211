"""What `publish` reads besides the models: last year's schedule, and LDNO volumes."""
