NAME          OPTIMAL
OBJSENSE
    MAX
ROWS
 N  profit
 L  labour
 L  timber
COLUMNS
    tables  profit  3  labour  1
    tables  timber  3
    chairs  profit  2  labour  1
    chairs  timber  1
RHS
    rhs  labour  4  timber  6
ENDATA
