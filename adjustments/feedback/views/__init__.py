"""The pages of feedback and reports, and what they are made of."""
