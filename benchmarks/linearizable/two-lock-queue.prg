// Proves that Michael and Scott's queue with one lock for each end is linearizable.
// Goal: linearizable
//
// The first node is a dummy, so an enqueue and a dequeue can overlap. An enqueue takes effect when it
// links its node, which may be dequeued before `tail` has moved to it.

global
  addr head
  addr tail := head
  tid headOwner := #
  tid tailOwner := #

assume head != null && head->next == null

procedure main()
  elem value
begin
  while true do
    choice
      value := havocListElem();
      call enqueue(value);
    _or_
      value := call dequeue();
    endchoice
  endwhile
end

procedure enqueue(value: elem)
  addr node
  addr last
begin
:enqueuing[
  node := malloc(value, null, #);
:building[
  { await tailOwner == #; tailOwner := me; }
:tailLocked[
  last := tail;
:link
  last->next := node;
:building]
:enqueuing]
:enqueued[
:swing
  tail := node;
  tailOwner := #;
:enqueued]
:tailLocked]
end

procedure dequeue() : elem
  addr dummy
  addr first
  elem value
begin
:dequeuing[
  { await headOwner == #; headOwner := me; }
:headLocked[
  dummy := head;
:sawHead
  first := dummy->next;
:sawFirst
  if first == null then
:empty[
    headOwner := #;
:headLocked]
    return (lowestElem);
:empty]
  endif
:nonEmpty[
  value := first->data;
:advance
  head := first;
:nonEmpty]
:dequeuing]
:dequeued[
:release
  headOwner := #;
  return (value);
:dequeued]
end

linearizable queue(getp(heap, head->next, null)): enqueue = enqueue, dequeue = dequeue

define isLast(a: addr): a != null && a in addr2set(heap, head) && a->next == null

invariant acyclic:
  head != null && null in addr2set(heap, head)

invariant locks(i):
  @tailLocked(i) ==> tailOwner == i
  @{headLocked, nonEmpty, release}(i) ==> headOwner == i

// tail is the last node, except just after a node has been linked.
invariant back(i):
  tailOwner == # ==> isLast(tail)
  @tailLocked(i) && !@swing(i) ==> isLast(tail)
  @link(i)  ==> last(i) == tail
  @swing(i) ==> isLast(node(i))

// Under its lock, what a dequeue has read stays true. Only a link that is null can change.
invariant front(i):
  @sawHead(i) ==> dummy(i) == head
  @sawFirst(i) && first(i) != null ==> first(i) == head->next
  @nonEmpty(i) ==> first(i) != null && first(i) == head->next
  @advance(i)  ==> dequeue::value(i) == first(i)->data

// A new node holds the argument, is outside the queue until it is linked,
invariant private(i):
  @building(i) ==> node(i)->data == argument(i) && node(i)->next == null
  @building(i) ==> !(node(i) in addr2set(heap, head))

// and belongs to one thread.
invariant disjoint(i, j):
  @building(i) && @building(j) && i != j ==> node(i) != node(j)

// How far each call has come, and why it may return what it will.
invariant results(i):
  @{enqueuing, dequeuing}(i) ==> !linearized(i)
  @enqueued(i) ==> linearized(i)
  @empty(i) || (@sawFirst(i) && first(i) == null) ==> witnessed(i, lowestElem)
  @dequeued(i) ==> linearized(i) && outcome(i) == dequeue::value(i)
