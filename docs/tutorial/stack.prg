global
  addr top := null

procedure main()
  elem value
begin
  while true do
    choice
      value := havocListElem();
      call push(value);
    _or_
      value := call pop();
    endchoice
  endwhile
end

procedure push(value: elem)
  addr node
  addr seen
begin
  node := malloc(value, null, #);
  repeat
    seen := top;
    node->next := seen;
  until CAS(top, seen, node);
end

procedure pop() : elem
  addr first
begin
  first := top;
  if first == null then
    return (lowestElem);
  endif
  top := first->next;
  return (first->data);
end

linearizable stack(getp(heap, top, null)): push = push, pop = pop
