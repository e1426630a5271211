"""`app`: a local page over the public API. `jobs.py` says what it offers, and `routes.py` how a request is answered."""
