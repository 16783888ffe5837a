"""What is mined when, where its ore goes, and what that plan is worth."""
