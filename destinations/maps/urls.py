from django.urls import path

from destinations.maps import api, views

urlpatterns = [
    path("map/layers/", views.Layers.as_view(), name="map-layers"),
    path("map/layers/<int:pk>/remove/", views.remove_layer, name="remove-layer"),
    path("map/tiles/", views.SetTiles.as_view(), name="map-tiles"),
    path("api/v1/map/", api.OnTheMap.as_view()),
    path("api/v1/map/ground/", api.Ground.as_view()),
    path("api/v1/map/layers/", api.Layers.as_view()),
    path("api/v1/map/layers/<int:pk>/", api.LayerFile.as_view()),
    path("api/v1/map/layers/<int:pk>/remove/", api.remove_layer),
    path("api/v1/map/tiles/", api.SetTiles.as_view()),
]
