"""What happened in a lesson, and the page that tells it. The station and `replay` share it."""
