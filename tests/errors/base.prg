// The program that the cases of statements.txt, invariants.txt and graphs.txt are set in.
global
  int x := 0
  int y > 0
  bool b
  tid t
  addr p
  addr q
  elem e
  cell c
  cell d
  mark m
  path route
  intSet ints
  addrSet addrs
  elemSet elems
  tidSet threads
  ghost int g
  ghost cell gc

procedure twice(n: int): int
  int shared
begin
  return (2 * n);
end

procedure idle()
begin
  skip;
end

procedure main()
  int ticket := 0
  int shared
  bool flag
  tid friend
begin
:busy[
  skip;
:crit
  skip;
:busy]
  // STATEMENTS
  return;
end
