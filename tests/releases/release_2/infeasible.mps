NAME          INFEASIBLE
ROWS
 N  cost
 L  supply
 G  demand
COLUMNS
    x  cost  1  supply  1
    x  demand  1
    y  cost  1  supply  2
    y  demand  1
RHS
    rhs  supply  1  demand  3
ENDATA
