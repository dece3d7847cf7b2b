\ How many batches should a bakery make, and should it hire a mixer?
Maximize
 profit: 12 bread + 10 buns + 30 cakes - 25 mixer + [ - 2 bread * buns - 4 cakes ^ 2 ] / 2
Subject To
 oven: 2 bread + buns + 3 cakes <= 20
 needs_mixer: cakes - 5 mixer <= 0
 standing_order: bread >= 2
Bounds
 buns <= 8
General
 bread buns cakes
Binary
 mixer
End
