"""A case drafted around a company's exports: which file is which table, and which header which column."""
