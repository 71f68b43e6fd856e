"""What all readers of users' files share: encodings, limits of size and depth, and a guard against overwriting."""
