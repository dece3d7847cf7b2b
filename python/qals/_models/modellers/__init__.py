"""The models of modelling packages. Only a package's own module here may import it."""
