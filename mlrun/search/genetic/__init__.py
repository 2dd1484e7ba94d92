"""The genetic algorithm of Liao, Chien and Ting, less the pricing that each problem supplies."""
