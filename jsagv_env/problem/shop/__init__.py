"""What a shop is made of, what makes it valid, and how it is written and digested."""
