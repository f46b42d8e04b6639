// `single` is needed for a thread that is only a member of a set.
// Expect: proved
global
  tidSet inside := {}
procedure main()
begin
  while true do
    { await inside = {}; inside := {me}; }
:critical[
    assert inside = {me};
    inside := diff(inside, {me});
:critical]
  endwhile
end
invariant single(i, j): (i in inside /\ j in inside) -> i = j
invariant member(i): @critical(i) <-> i in inside
invariant threads: ~(# in inside)
