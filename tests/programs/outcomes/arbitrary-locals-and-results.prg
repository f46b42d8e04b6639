// Two threads must start with particular locals, and a missing result must match them.
// Expect: false
global
  int sum := 0
  int count := 0
procedure main()
  int mine
  int guess
begin
  { await 500 < mine /\ mine < 600; sum := sum + mine; count := count + 1; }
  guess := call anything();
  assert count < 2 \/ guess != 3 * sum + 7;
end
procedure anything() : int
begin
  skip;
end
