from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path

from ierms_core.pages import last_city, page


@page()
def home(request: HttpRequest) -> HttpResponse:
    city = last_city(request)
    return redirect("board", city.slug) if city else render(request, "no_city.html")


routes = [path("", home, name="home")]
