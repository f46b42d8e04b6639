// A ticket lock, with the invariants that prove it.
global
  int next := 0
  int serving := 0

procedure main()
  int ticket := 0
begin
  while true do
    { ticket := next; next := next + 1; }
:waiting[
    await ticket = serving;
:inside
    serving := serving + 1;
:waiting]
  endwhile
end

invariant mutex(i, j):
  (@inside(i) /\ @inside(j)) -> i = j

invariant tickets(i, j):
  #issued: @waiting(i) -> ticket(i) < next
  #unique: (@waiting(i) /\ @waiting(j) /\ i != j) -> ticket(i) != ticket(j)

invariant served(i):
  @inside(i) -> ticket(i) = serving
