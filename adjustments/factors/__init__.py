"""The events that a baseline cannot know, about which the experts are asked."""
