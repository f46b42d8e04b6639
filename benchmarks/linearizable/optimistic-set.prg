// Proves that the optimistic list is a linearizable set.
// Goal: linearizable
//
// A thread walks without locks, so it may stand on nodes that have been removed. It locks the two nodes
// that it found, and walks again to see that they are still neighbours in the list. If not, it starts again.

global
  addr head
  addr tail
  ghost addrSet nodes := {head, tail}  // the nodes that have ever been in the list

assume head != null && rd(heap, head) == mkcell(lowestElem, tail, #)
    && tail != null && rd(heap, tail) == mkcell(highestElem, null, #)

procedure main()
  elem key
  bool answer
begin
  while true do
    key := havocListElem();
:choosing[
    choice
      answer := call add(key);
    _or_
      answer := call remove(key);
    _or_
      answer := call contains(key);
:choosing]
    endchoice
  endwhile
end

// The labels follow one pattern in the three operations:
//   …Pred, …Walk  pred, and then curr too, is or once was a node of the list
//   …Pass, …Stop  curr is too small, or large enough
//   …One, …Both   the thread holds the lock of pred, and then that of curr
//   …Probe        the second walk
//   …Valid        pred and curr are neighbours in the list
//   …End          if they were, the result is settled

procedure add(key: elem) : bool
  addr pred
  addr curr
  addr probe
  addr node
  elem bound
  bool valid
  bool absent
begin
:adding[
  repeat
    pred := head;
:addPred[
    curr := pred->next;
:addWalk[
    while curr->data < key do
:addPass[
      pred := curr;
      curr := curr->next;
:addPass]
    endwhile
:addStop[
    pred->lock;
:addOne[
    curr->lock;
:addBoth[
    bound := pred->data;
:addBound[
    probe := head;
:addProbe[
    while probe->data < bound do
:addSkip
      probe := probe->next;
    endwhile
    valid := probe == pred && pred->next == curr;
:addProbe]
:addBound]
:addChecked
    if valid then
:addValid[
      absent := curr->data != key;
:compared[
      if absent then
:new[
        node := malloc(key, curr, #);
:link
        pred->next := node $ nodes := union(nodes, {node}); $
:new]
:compared]
:addValid]
:addBoth]
:addOne]
:addStop]
      endif
    endif
:addEnd[
    pred->unlock;
    curr->unlock;
:addWalk]
:addPred]
  until valid;
:addEnd]
:addReturn
  return (absent);
:adding]
end

procedure remove(key: elem) : bool
  addr pred
  addr curr
  addr probe
  addr succ
  elem bound
  bool valid
  bool present
begin
:removing[
  repeat
    pred := head;
:removePred[
    curr := pred->next;
:removeWalk[
    while curr->data < key do
:removePass[
      pred := curr;
      curr := curr->next;
:removePass]
    endwhile
:removeStop[
    pred->lock;
:removeOne[
    curr->lock;
:removeBoth[
    bound := pred->data;
:removeBound[
    probe := head;
:removeProbe[
    while probe->data < bound do
:removeSkip
      probe := probe->next;
    endwhile
    valid := probe == pred && pred->next == curr;
:removeProbe]
:removeBound]
:removeChecked
    if valid then
:removeValid[
      present := curr->data == key;
:matched[
      if present then
:found[
        succ := curr->next;
:unlink
        pred->next := succ;
:found]
:matched]
:removeValid]
:removeBoth]
:removeOne]
:removeStop]
      endif
    endif
:removeEnd[
    pred->unlock;
    curr->unlock;
:removeWalk]
:removePred]
  until valid;
:removeEnd]
:removeReturn
  return (present);
:removing]
end

procedure contains(key: elem) : bool
  addr pred
  addr curr
  addr probe
  elem bound
  bool valid
  bool present
begin
:searching[
  repeat
    pred := head;
:searchPred[
    curr := pred->next;
:searchWalk[
    while curr->data < key do
:searchPass[
      pred := curr;
      curr := curr->next;
:searchPass]
    endwhile
:searchStop[
    pred->lock;
:searchOne[
    curr->lock;
:searchBoth[
    bound := pred->data;
:searchBound[
    probe := head;
:searchProbe[
    while probe->data < bound do
:searchSkip
      probe := probe->next;
    endwhile
    valid := probe == pred && pred->next == curr;
:searchProbe]
:searchBound]
:searchChecked
    if valid then
:searchValid[
      present := curr->data == key;
:searchValid]
:searchBoth]
:searchOne]
:searchStop]
    endif
:searchEnd[
    pred->unlock;
    curr->unlock;
:searchWalk]
:searchPred]
  until valid;
:searchEnd]
:searchReturn
  return (present);
:searching]
end

linearizable set(set2elem(heap, {a in addr2set(heap, head) | a != null})):
  insert = add, remove = remove, contains = contains

define adjacent(pred: addr, curr: addr): pred in addr2set(heap, head) && pred->next == curr
define mayReturn(i, result: bool): ite(linearized(i), result, witnessed(i, result))

// pred is locked, so it cannot be removed during the second walk, which therefore finds it only in the list.
define probing(probe: addr, pred: addr):
  probe in nodes && (pred in addr2set(heap, probe) ==> pred in addr2set(heap, head))

invariant sorted:
  head->data == lowestElem && tail->data == highestElem
  tail != null && tail->next == null
  orderlist(heap, head, tail)

// From a node that was once in the list, the way leads over such nodes only.
invariant history(a: addr):
  subseteq(addr2set(heap, head), union(nodes, {null})) && !(null in nodes)
  a in nodes && a != tail ==> a->next in nodes

invariant keys(i):
  @choosing(i) ==> lowestElem < main::key(i) && main::key(i) < highestElem
  @{adding, removing, searching}(i) ==> lowestElem < argument(i) && argument(i) < highestElem

invariant adds(i):
  @addPred(i)  ==> add::pred(i) in nodes && add::pred(i)->data < argument(i)
  @addWalk(i)  ==> add::curr(i) in nodes
  @addPass(i)  ==> add::curr(i)->data < argument(i)
  @addStop(i)  ==> add::curr(i)->data >= argument(i)
  @addOne(i)   ==> add::pred(i)->lockid == i
  @addBoth(i)  ==> add::curr(i)->lockid == i
  @addBound(i) ==> add::bound(i) == add::pred(i)->data
  @addProbe(i) ==> probing(add::probe(i), add::pred(i))
  @addSkip(i)  ==> add::probe(i)->data < add::bound(i)
  @{addChecked, addValid}(i) && add::valid(i) ==> adjacent(add::pred(i), add::curr(i))
  @addValid(i) ==> add::valid(i)
  @compared(i) ==> absent(i) == (add::curr(i)->data != argument(i))
  @new(i)      ==> absent(i)

invariant removes(i):
  @removePred(i)  ==> remove::pred(i) in nodes && remove::pred(i)->data < argument(i)
  @removeWalk(i)  ==> remove::curr(i) in nodes
  @removePass(i)  ==> remove::curr(i)->data < argument(i)
  @removeStop(i)  ==> remove::curr(i)->data >= argument(i)
  @removeOne(i)   ==> remove::pred(i)->lockid == i
  @removeBoth(i)  ==> remove::curr(i)->lockid == i
  @removeBound(i) ==> remove::bound(i) == remove::pred(i)->data
  @removeProbe(i) ==> probing(remove::probe(i), remove::pred(i))
  @removeSkip(i)  ==> remove::probe(i)->data < remove::bound(i)
  @{removeChecked, removeValid}(i) && remove::valid(i) ==> adjacent(remove::pred(i), remove::curr(i))
  @removeValid(i) ==> remove::valid(i)
  @matched(i)     ==> remove::present(i) == (remove::curr(i)->data == argument(i))
  @found(i)       ==> remove::present(i)
  @unlink(i)      ==> succ(i) == remove::curr(i)->next

invariant searches(i):
  @searchPred(i)  ==> contains::pred(i) in nodes && contains::pred(i)->data < argument(i)
  @searchWalk(i)  ==> contains::curr(i) in nodes
  @searchPass(i)  ==> contains::curr(i)->data < argument(i)
  @searchStop(i)  ==> contains::curr(i)->data >= argument(i)
  @searchOne(i)   ==> contains::pred(i)->lockid == i
  @searchBoth(i)  ==> contains::curr(i)->lockid == i
  @searchBound(i) ==> contains::bound(i) == contains::pred(i)->data
  @searchProbe(i) ==> probing(contains::probe(i), contains::pred(i))
  @searchSkip(i)  ==> contains::probe(i)->data < contains::bound(i)
  @{searchChecked, searchValid}(i) && contains::valid(i) ==> adjacent(contains::pred(i), contains::curr(i))
  @searchValid(i) ==> contains::valid(i)

// A node that is about to be linked is ready, has never been in the list,
invariant private(i):
  @link(i) ==> node(i) != null && !(node(i) in nodes)
  @link(i) ==> node(i)->data == argument(i) && node(i)->next == add::curr(i)

// and belongs to one thread.
invariant disjoint(i, j):
  @link(i) && @link(j) && i != j ==> node(i) != node(j)

// i has found its place in the list, and has only to release the locks and return.
define added(i):    (@addEnd(i) && add::valid(i)) || @addReturn(i)
define removed(i):  (@removeEnd(i) && remove::valid(i)) || @removeReturn(i)
define searched(i): (@searchEnd(i) && contains::valid(i)) || @searchReturn(i)

invariant results(i):
  linearized(i) ==> added(i) || removed(i)
  added(i)    ==> mayReturn(i, absent(i))
  removed(i)  ==> mayReturn(i, remove::present(i))
  searched(i) ==> mayReturn(i, contains::present(i))
