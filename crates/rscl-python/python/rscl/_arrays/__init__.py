"""What is accepted as an array, and the state of the calling thread."""
