"""The genetic algorithm of Golzar and Hazeri."""
