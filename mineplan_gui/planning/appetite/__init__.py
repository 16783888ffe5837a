"""The pit that is best for a blend of mean value and CVaR."""
