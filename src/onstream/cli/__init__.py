"""The onstream command: flags in, a result out, and no arithmetic."""
