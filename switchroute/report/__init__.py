"""What a person sees: progress, tables, pictures and layouts."""
