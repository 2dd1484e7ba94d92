# The bundled genetic algorithm, with a larger population.
defaults: [ga]
population: 2000
