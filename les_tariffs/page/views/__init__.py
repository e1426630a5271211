"""For each job, what its template shows of a result. Figures are picked out and formatted here, never calculated."""
