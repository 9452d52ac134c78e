"""Pictures of a network, and the legends that they share with the web map."""
