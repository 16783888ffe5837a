"""The study's sections. Each field is defined once, for the file, the panel and the manual."""
