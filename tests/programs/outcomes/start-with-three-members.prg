// Expect: false
global
  intSet work
  int taken := 0
procedure main()
begin
  while true do
    { await work != {} /\ setIntMin(work) > 50 * taken; work := diff(work, {setIntMin(work)}); taken := taken + 1; }
  endwhile
end
invariant few: taken < 3
