// It goes wrong only if the data of the `error` cell lies between the two bounds.
// Expect: false
global
  elem low
  elem high
  addr p := null
  bool found := false
procedure main()
  addr n
begin
  n := malloc(low, null, #);
  if low < p->data /\ p->data < high then
    found := true;
  endif
end
invariant nothing: ~found
