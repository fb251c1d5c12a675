"""`dcaad check`. `gather` reads the facts and changes nothing; the other modules judge them, without I/O."""
