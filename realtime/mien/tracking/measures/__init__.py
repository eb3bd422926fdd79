"""What a picture shows of a face, as numbers that do not depend on its rest."""
