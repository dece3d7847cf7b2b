"""`qals report`: a result or a study as one HTML page, or as pictures."""
