"""What a query becomes: the lattice, the sources of its rows, overrides and disambiguation."""
