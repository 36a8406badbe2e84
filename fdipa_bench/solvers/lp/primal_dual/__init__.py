"""The methods that take Newton steps in the primal and the dual, and their retries."""
