"""The yield of a design with random variables: a response surface, sampled and improved."""
