# Look the addresses of instance= up, and write the table with their places to output=.
name: locate
