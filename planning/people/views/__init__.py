"""The pages for logging in, for one's own profile and for managing people."""
