"""The experts' answers: asking for them, checking them and saving them."""
