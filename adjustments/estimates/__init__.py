"""The experts' answers: the questions, the checks and the saving."""
